/** Writes terrain files byte by byte, so that the reader is not checked against its own library. */
import { deflateSync } from 'node:zlib';

/** `heightAt(row, column)` counts from the north-west. */
export function hgtBytes(side, heightAt) {
  const bytes = Buffer.alloc(2 * side * side);
  const view = new DataView(bytes.buffer);
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) view.setInt16(2 * (row * side + column), heightAt(row, column));
  }
  return bytes;
}

const TYPES = { ascii: [2, Uint8Array], short: [3, Uint16Array], long: [4, Uint32Array], double: [12, Float64Array] };
const bytesOf = (array) => Buffer.from(array.buffer);
const text = (value) => ['ascii', [...Buffer.from(`${value}\0`)]];

export const KEY = { model: 1024, raster: 1025, geographic: 2048, projected: 3072, verticalUnit: 4099 };

/** A little-endian TIFF with one strip a row. `tie` is column, row, longitude and latitude. */
export function tiffBytes({
  rows = 11,
  columns = 11,
  heightAt = (_row, _column) => 100,
  samples = Float32Array,
  tie = [0, 0, 28, 57],
  stepsDeg = [0.001, 0.001],
  matrix = undefined,
  keys = {},
  noData = undefined,
  metadata = undefined,
  deflate = false,
  absentRows = [],
} = {}) {
  const strips = Array.from({ length: rows }, (_, row) => {
    if (absentRows.includes(row)) return Buffer.alloc(0);
    const raw = bytesOf(samples.from({ length: columns }, (_, column) => heightAt(row, column)));
    return deflate ? deflateSync(raw) : raw;
  });
  const geoKeys = Object.entries({ [KEY.model]: 2, [KEY.raster]: 1, [KEY.geographic]: 4326, ...keys });
  const stripsStart = 1024 + 8 * rows;
  let stripsEnd = stripsStart;
  const offsets = strips.map(({ length }) => {
    stripsEnd += length;
    return length === 0 ? 0 : stripsEnd - length;
  });
  const tags = Object.entries({
    256: ['long', [columns]],
    257: ['long', [rows]],
    258: ['short', [8 * samples.BYTES_PER_ELEMENT]],
    259: ['short', [deflate ? 8 : 1]],
    262: ['short', [1]],
    273: ['long', offsets],
    277: ['short', [1]],
    278: ['long', [1]],
    279: ['long', strips.map(({ length }) => length)],
    339: ['short', [samples === Float32Array ? 3 : 2]],
    33550: !matrix && ['double', [...stepsDeg, 0]],
    33922: !matrix && ['double', [tie[0], tie[1], 0, tie[2], tie[3], 0]],
    34264: matrix && ['double', [...matrix, 0, 0, 0, 0, 0, 0, 0, 1]],
    34735: keys && ['short', [1, 1, 0, geoKeys.length, ...geoKeys.flatMap(([key, code]) => [Number(key), 0, 1, code])]],
    42112: metadata && text(metadata),
    42113: noData !== undefined && text(noData),
  }).filter(([, value]) => value);

  const head = Buffer.alloc(stripsStart);
  head.write('II*\0\x08\0\0\0', 'latin1');
  head.writeUInt16LE(tags.length, 8);
  let free = 14 + 12 * tags.length;
  tags.forEach(([tag, [type, values]], i) => {
    const [code, Values] = TYPES[type];
    const data = bytesOf(Values.from(values));
    const entry = 10 + 12 * i;
    head.writeUInt16LE(Number(tag), entry);
    head.writeUInt16LE(code, entry + 2);
    head.writeUInt32LE(values.length, entry + 4);
    if (data.length <= 4) data.copy(head, entry + 8);
    else {
      head.writeUInt32LE(free, entry + 8);
      free += data.copy(head, free) + (data.length % 2);
    }
  });
  return Buffer.concat([head, ...strips]);
}
