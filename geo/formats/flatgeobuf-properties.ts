/**
 * A FlatGeobuf feature's attributes. The library's own codec rounds 64-bit integers and takes its
 * schema from the first feature, so we code them column by column.
 */
import { ColumnType } from 'flatgeobuf/lib/mjs/flat-geobuf/column-type.js';
import { type Cell, cellAt, type Column, columnOf, textOrDates } from '../../base/table.js';

const exact = (value: bigint): Cell =>
  Number.isSafeInteger(Number(value)) ? Number(value) : String(value);

const FIXED = new Map<ColumnType, [size: number, read: (bytes: Buffer, at: number) => Cell]>([
  [ColumnType.Bool, [1, (bytes, at) => bytes.readUInt8(at) !== 0]],
  [ColumnType.Byte, [1, (bytes, at) => bytes.readInt8(at)]],
  [ColumnType.UByte, [1, (bytes, at) => bytes.readUInt8(at)]],
  [ColumnType.Short, [2, (bytes, at) => bytes.readInt16LE(at)]],
  [ColumnType.UShort, [2, (bytes, at) => bytes.readUInt16LE(at)]],
  [ColumnType.Int, [4, (bytes, at) => bytes.readInt32LE(at)]],
  [ColumnType.UInt, [4, (bytes, at) => bytes.readUInt32LE(at)]],
  [ColumnType.Long, [8, (bytes, at) => exact(bytes.readBigInt64LE(at))]],
  [ColumnType.ULong, [8, (bytes, at) => exact(bytes.readBigUInt64LE(at))]],
  [ColumnType.Float, [4, (bytes, at) => bytes.readFloatLE(at)]],
  [ColumnType.Double, [8, (bytes, at) => bytes.readDoubleLE(at)]],
]);

/** Appends one feature's values to `cells`, which is indexed by column and then by row. */
export function decodeProperties(bytes: Buffer, types: ColumnType[], cells: Cell[][]): void {
  for (const column of cells) column.push(null);
  for (let at = 0; at + 2 < bytes.length;) {
    const index = bytes.readUInt16LE(at);
    const column = cells[index];
    const fixed = FIXED.get(types[index]);
    if (fixed) {
      column[column.length - 1] = fixed[1](bytes, at + 2);
      at += 2 + fixed[0];
    } else {
      const end = at + 6 + bytes.readUInt32LE(at + 2);
      const encoding = types[index] === ColumnType.Binary ? 'hex' : 'utf8';
      column[column.length - 1] = bytes.toString(encoding, at + 6, end);
      at = end;
    }
  }
}

export function decodedColumn(name: string, type: ColumnType, cells: Cell[]): Column {
  if (!FIXED.has(type)) {
    const values = cells as (string | null)[];
    if (type !== ColumnType.DateTime) {
      return { name, type: type === ColumnType.Binary ? 'binary' : 'text', values };
    }
    return { name, type: textOrDates(name, values).type === 'date' ? 'date' : 'datetime', values };
  }
  if (cells.some((cell) => typeof cell === 'string')) return columnOf(name, cells);
  const values = Float64Array.from(cells, (cell) => (cell === null ? NaN : Number(cell)));
  if (type === ColumnType.Bool) return { name, type: 'boolean', values };
  const real = type === ColumnType.Float || type === ColumnType.Double;
  return { name, type: real ? 'real' : 'integer', values };
}

export function storedType(column: Column): ColumnType {
  switch (column.type) {
    case 'integer':
      return column.values.some((v) => Math.abs(v) >= 2 ** 31) ? ColumnType.Long : ColumnType.Int;
    case 'real':
      return ColumnType.Double;
    case 'boolean':
      return ColumnType.Bool;
    case 'text':
      return ColumnType.String;
    case 'binary':
      return ColumnType.Binary;
    default:
      return ColumnType.DateTime;
  }
}

export function encodeProperties(columns: Column[], types: ColumnType[], row: number): Buffer {
  const cells = columns.map((column) => cellAt(column, row));
  const room = (cell: Cell): number => 10 + (typeof cell === 'string' ? 3 * cell.length : 0);
  const bytes = Buffer.allocUnsafe(cells.reduce<number>((sum, cell) => sum + room(cell), 0));
  let at = 0;
  cells.forEach((cell, index) => {
    if (cell === null) return;
    const type = types[index];
    at = bytes.writeUInt16LE(index, at);
    if (typeof cell === 'boolean') at = bytes.writeUInt8(Number(cell), at);
    else if (typeof cell === 'string') {
      const length = bytes.write(cell, at + 4, type === ColumnType.Binary ? 'hex' : 'utf8');
      at = bytes.writeUInt32LE(length, at) + length;
    } else if (type === ColumnType.Int) at = bytes.writeInt32LE(cell, at);
    else if (type === ColumnType.Long) at = bytes.writeBigInt64LE(BigInt(cell), at);
    else at = bytes.writeDoubleLE(cell, at);
  });
  return bytes.subarray(0, at);
}
