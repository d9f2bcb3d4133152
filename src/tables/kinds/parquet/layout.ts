/** The numbers that the Parquet format (parquet.thrift) gives to the fields and choices used here. */

export const FILE = { schema: 2, rowGroups: 4, keyValues: 5, encryption: 8 } as const;
export const KEY_VALUE = { key: 1, value: 2 } as const;
export const ELEMENT = {
  type: 1,
  length: 2,
  repetition: 3,
  name: 4,
  children: 5,
  converted: 6,
  scale: 7,
  precision: 8,
  logical: 10,
} as const;
export const GROUP = { chunks: 1, bytes: 2, rows: 3, sorting: 4, offset: 5, storedBytes: 6 } as const;
export const CHUNK = { path: 1, offset: 2, meta: 3 } as const;
export const META = {
  type: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  values: 5,
  bytes: 6,
  storedBytes: 7,
  dataOffset: 9,
  indexOffset: 10,
  dictionaryOffset: 11,
  statistics: 12,
  bloomOffset: 14,
  bloomLength: 15,
} as const;
export const PAGE = { type: 1, bytes: 2, storedBytes: 3, data: 5 } as const;
export const DATA_PAGE = { values: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4 } as const;

export const PHYSICAL = {
  boolean: 0,
  int32: 1,
  int64: 2,
  int96: 3,
  float: 4,
  double: 5,
  bytes: 6,
  fixed: 7,
} as const;
export const REPETITION = { optional: 1, repeated: 2 } as const;
export const ENCODING = { plain: 0, rle: 3 } as const;
export const CODEC = { none: 0, gzip: 2, lzo: 3, hadoopLz4: 5, rawLz4: 7 } as const;
export const PAGE_TYPE = { data: 0 } as const;

/** A column's meaning, as older writers give it. Integers of 8 to 64 bits follow `uint8` and `int8`. */
export const CONVERTED = {
  string: 0,
  map: 1,
  mapEntries: 2,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  millis: 9,
  micros: 10,
  uint8: 11,
  int8: 15,
  json: 19,
} as const;
export const LOGICAL = {
  string: 1,
  map: 2,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  time: 7,
  timestamp: 8,
  integer: 10,
  json: 12,
  uuid: 14,
} as const;
export const DECIMAL = { scale: 1, precision: 2 } as const;
export const INTEGER = { bits: 1, isSigned: 2 } as const;
/** The fields of `unit` are 1, 2 and 3 for milliseconds, microseconds and nanoseconds. */
export const TIMESTAMP = { isUtc: 1, unit: 2 } as const;
