/** The visitor's link and name. A token arrives after the address's #, and is taken out of it at once. */

export type Role = 'staff' | 'reviewer';

/** Several projects may share one host. */
const keyOf = (name: string): string =>
  `desireline ${new URL('.', location.href).pathname} ${name}`;

/** Storage may be switched off or full, and the page must still work. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function recalled<T>(name: string, storage = (): Storage => localStorage): T | undefined {
  return attempt(() => (JSON.parse(storage().getItem(keyOf(name)) ?? 'null') as T) ?? undefined);
}

export function remember(
  name: string,
  value: unknown,
  storage = (): Storage => localStorage,
): void {
  attempt(() =>
    value === undefined
      ? storage().removeItem(keyOf(name))
      : storage().setItem(keyOf(name), JSON.stringify(value)),
  );
}

const thisTab = (): Storage => sessionStorage;
let session: { role: Role; token?: string; name: string } = { role: 'staff', name: '' };

/** A tab keeps its own link, so two can be open at once. A new tab takes the last one used. */
export function startSession(role: Role): void {
  const address = new URLSearchParams(location.hash.slice(1));
  const given = address.get('token') ?? undefined;
  if (given) {
    for (const storage of [thisTab, undefined]) remember(role, given, storage);
    address.delete('token');
    history.replaceState(null, '', address.size > 0 ? `#${address.toString()}` : location.pathname);
  }
  session = {
    role,
    token: given ?? recalled(role, thisTab) ?? recalled(role),
    name: recalled(`${role} name`) ?? '',
  };
  addEventListener('hashchange', () => location.hash.includes('token=') && location.reload());
}

export function endSession(): void {
  for (const storage of [thisTab, undefined]) remember(session.role, undefined, storage);
  location.reload();
}

export const hasToken = (): boolean => session.token !== undefined;
export const ownName = (): string => session.name;

export function setOwnName(name: string): void {
  remember(`${session.role} name`, (session.name = name));
}

/** The token goes to our own server and to no other, such as a basemap's. */
export function headersFor(address: string): Record<string, string> {
  const isOurs = new URL(address, location.href).href.startsWith(new URL('.', location.href).href);
  if (!isOurs || !session.token) return {};
  return {
    Authorization: `Bearer ${session.token}`,
    'X-Name': attempt(() => encodeURIComponent(session.name.trim())) ?? '',
  };
}

export function addressFor(role: Role, token: string): string {
  return new URL(`${role === 'staff' ? 'staff' : 'review'}.html#token=${token}`, location.href)
    .href;
}
