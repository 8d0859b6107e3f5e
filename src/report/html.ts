/** Markup that is safe to place in a page. Only `markup` makes it. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | Content[];

function rendered(content: Content): string {
  if (Array.isArray(content)) return content.map(rendered).join('');
  return content instanceof Markup
    ? content.text
    : `${content}`.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** A template in which everything interpolated is escaped, unless it is markup already. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((text, part, i) => text + rendered(values[i - 1]) + part));
}

/** A list of columns keeps its order, as an object whose keys are numbers does not. */
export function htmlTable<Row>(
  rows: Row[],
  columns: Record<string, (row: Row) => Content> | [string, (row: Row) => Content][],
  style = '',
): Markup {
  const all = Array.isArray(columns) ? columns : Object.entries(columns);
  const head = all.map(([title]) => markup`<th>${title}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${all.map(([, cell]) => markup`<td>${cell(row)}</td>`)}</tr>`,
  );
  return markup`<table${style ? markup` class="${style}"` : ''}><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}
