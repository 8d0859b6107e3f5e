import type { JSX } from 'preact';

/** A message in which `backticks` mark code. */
export function Notice({ text, alert }: { text: string; alert?: boolean }): JSX.Element {
  return (
    <p class={`card notice ${alert ? 'alert' : ''}`} role={alert ? 'alert' : 'status'}>
      {text.split('`').map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part))}
    </p>
  );
}
