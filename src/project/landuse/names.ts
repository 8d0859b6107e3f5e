import { quoted, suggestion } from '../../../base/words.js';
import { codeKey } from '../../core/ids.js';

/** Jurisdictions, counties or codes: matched without regard to case, and kept in their first spelling. */
export class NameList {
  readonly names: string[] = [];
  private readonly positions = new Map<string, number>();

  indexOf(name: string | null | undefined): number {
    return this.positions.get(codeKey(name ?? '')) ?? -1;
  }

  /** The name's position, which is the last if it is new. */
  add(name: string): number {
    if (this.indexOf(name) < 0) this.positions.set(codeKey(name), this.names.push(name) - 1);
    return this.indexOf(name);
  }

  /** What to say of a name that is not here. */
  unknown(kind: string, name: string | null): { message: string; remedy: string } {
    return {
      message: `There is no ${kind} ${quoted(name ?? '')} among the zones.`,
      remedy: suggestion(name ?? '', this.names),
    };
  }
}
