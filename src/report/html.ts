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

export function htmlTable<Row>(
  rows: Row[],
  columns: Record<string, (row: Row) => Content>,
): Markup {
  const head = Object.keys(columns).map((title) => markup`<th>${title}</th>`);
  const body = rows.map(
    (row) =>
      markup`<tr>${Object.values(columns).map((cell) => markup`<td>${cell(row)}</td>`)}</tr>`,
  );
  return markup`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}
