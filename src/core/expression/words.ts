/** Names such as `period` take only a few words, so a comparison with any other is a slip that is never true. */
import { nameKey, quoted, suggestion } from '../../../base/words.js';
import { ExpressionError, type Syntax } from './parse.js';

export class UnknownWord extends ExpressionError {}

/** `words` is by name. */
export function requireKnownWords(syntax: Syntax, words: Record<string, string[]>): void {
  if (syntax.kind !== 'call') return;
  const names = ['==', '!=', 'in'].includes(syntax.name)
    ? syntax.args.flatMap((arg) => (arg.kind === 'name' ? nameKey(arg.name) : []))
    : [];
  const name = names.find((own) => Object.hasOwn(words, own));
  for (const arg of syntax.args) {
    if (name && arg.kind === 'text' && !words[name].includes(arg.value))
      throw new UnknownWord(
        `There is no ${name} ${quoted(arg.value)}.`,
        suggestion(arg.value, words[name]),
      );
    requireKnownWords(arg, words);
  }
}
