/** A run may be made again while it is on show. Requests name the version on show, and the server refuses them once it is gone. */
export const REPLACED = 412;

const versions = new Map<string, string>();

export function noteVersion(run: string, version: string): void {
  versions.set(encodeURIComponent(run), version);
}

export function versionHeader(address: string): Record<string, string> {
  const [own, home] = [address, '.'].map((path) => new URL(path, location.href).href);
  const [, run] =
    (own.startsWith(home) && /^(?:api\/runs|tiles)\/([^/]+)\//.exec(own.slice(home.length))) || [];
  return versions.has(run) ? { 'X-Run-Version': versions.get(run)! } : {};
}

export function tellReplaced(): void {
  dispatchEvent(new Event('replaced'));
}
