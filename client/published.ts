/** A map that `publish` wrote: plain files in place of the server, and tiles from PMTiles archives. */
import { addProtocol } from 'maplibre-gl';
import { PMTiles, Protocol, type RangeResponse, type Source } from 'pmtiles';

/** A plain file server may ignore the range and send the whole archive, which is then kept. */
class Archive implements Source {
  private whole?: Promise<ArrayBuffer>;

  constructor(private readonly address: string) {}

  getKey(): string {
    return this.address;
  }

  async getBytes(offset: number, length: number): Promise<RangeResponse> {
    if (!this.whole) {
      const response = await fetch(this.address, {
        headers: { Range: `bytes=${offset}-${offset + length - 1}` },
      });
      if (!response.ok) throw new Error(`${this.address} gave ${response.status}.`);
      if (response.status === 206) return { data: await response.arrayBuffer() };
      this.whole = response.arrayBuffer();
    }
    return { data: (await this.whole).slice(offset, offset + length) };
  }
}

let protocol: Protocol | undefined;

/** What MapLibre is to ask for in place of a TileJSON address. */
export function archiveAt(address: string): string {
  if (!protocol) addProtocol('pmtiles', (protocol = new Protocol()).tile);
  if (!protocol.get(address)) protocol.add(new PMTiles(new Archive(address)));
  return `pmtiles://${address}`;
}
