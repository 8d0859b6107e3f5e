import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { dateInWords } from '../review/model.js';
import { addressFor, type Role } from '../session.js';

export interface Issued {
  name: string;
  token: string;
  expires: string;
}

export type OnIssued = (role: Role, links: Issued[]) => void;

function Copy({ text, label }: { text: string; label: string }): JSX.Element | null {
  const [copied, setCopied] = useState('');
  // Browsers offer the clipboard only to secure pages.
  if (!isSecureContext) return null;
  return (
    <button onClick={() => void navigator.clipboard.writeText(text).then(() => setCopied(text))}>
      {copied === text ? 'Copied' : label}
    </button>
  );
}

/** Only a token's hash is kept, so this is the one sight of it. */
export function NewLinks({
  links,
  onDone,
}: {
  links: (Issued & { role: Role })[];
  onDone: () => void;
}): JSX.Element {
  const section = useRef<HTMLElement>(null);
  useEffect(() => section.current?.scrollIntoView({ block: 'nearest' }), [links]);
  const rows = links.map(({ name, role, token, expires }) => ({
    name,
    expires,
    address: addressFor(role, token),
  }));
  return (
    <section class="sheet fresh stack" aria-label="New links" ref={section}>
      <h2>New links</h2>
      <p>
        Send each to its own holder. Anyone with a link can act in that name, and it cannot be shown
        again.
      </p>
      <table class="grid-table links">
        <tbody>
          {rows.map(({ name, address, expires }) => (
            <tr key={address}>
              <th scope="row">{name}</th>
              <td>
                <input
                  type="text"
                  readOnly
                  value={address}
                  aria-label={`Link for ${name}`}
                  onFocus={({ currentTarget }) => currentTarget.select()}
                />
              </td>
              <td class="quiet">until {dateInWords(expires)}</td>
              <td>
                <Copy text={address} label="Copy" />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <div class="row">
        {rows.length > 1 && (
          <Copy
            text={rows.map(({ name, address }) => `${name}\t${address}`).join('\n')}
            label="Copy all"
          />
        )}
        <button onClick={onDone}>I have sent them</button>
      </div>
    </section>
  );
}
