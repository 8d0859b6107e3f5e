import { Document, isScalar, visit } from 'yaml';
import type { Column } from '../../../base/table.js';

/** A value that goes into model.yaml with a comment beside it. */
class Remark {
  constructor(
    readonly value: unknown,
    readonly comment: string,
  ) {}
}

/** Builds a model.yaml, keeping count of what was guessed and what could not be. */
export class Draft {
  guesses = 0;
  readonly missing: string[] = [];

  guess(value: unknown, why = ''): unknown {
    if (value === undefined) return undefined;
    this.guesses++;
    return new Remark(value, why ? `guess: ${why}` : 'guess');
  }

  /** A guessed column, as an expression. */
  column(column: Column | undefined, why?: string): unknown {
    return this.guess(column && expressionFor(column), why);
  }

  /** The value, or an empty setting that `check` will point to. */
  required(path: string, value: unknown, what: string): unknown {
    if (value !== undefined) return value;
    this.missing.push(path);
    return new Remark(null, `fill in: ${what}`);
  }

  /** `notes` are comments above settings, by their dotted path. */
  render(tree: object, notes: Record<string, string>): string {
    const document = new Document();
    const build = (value: unknown): unknown => {
      if (value instanceof Remark) {
        return Object.assign(document.createNode(value.value, { flow: true }), {
          comment: ` ${value.comment}`,
        });
      }
      if (typeof value !== 'object' || value === null) return value;
      const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
      return Object.fromEntries(entries.map(([key, inner]) => [key, build(inner)]));
    };
    document.contents = document.createNode(build(tree));
    visit(document, {
      Pair(_, { key }, parents) {
        if (!isScalar(key)) return;
        const names = parents.flatMap((parent) =>
          'key' in parent && isScalar(parent.key) ? [parent.key.value] : [],
        );
        const note = notes[[...names, key.value].join('.')];
        if (note) key.commentBefore = note.replace(/^/gm, ' ');
        key.spaceBefore =
          names.length === 0 && ['zones', 'network', 'parameters'].includes(key.value as string);
      },
    });
    return document.toString({ nullStr: '', lineWidth: 0, flowCollectionPadding: false });
  }
}

export function expressionFor({ name }: Column): string {
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : `\`${name}\``;
}
