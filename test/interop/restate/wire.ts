// As much of Restate's service protocol as the stand-in server needs. A frame is a
// type, flags and a length, and then a Protocol Buffers message.
import { Buffer } from "node:buffer";

export const TYPE = {
  start: 0x0000,
  suspension: 0x0001,
  error: 0x0002,
  end: 0x0003,
  proposal: 0x0005,
  input: 0x0400,
  output: 0x0401,
  set: 0x0403,
  get: 0x0407,
  sleep: 0x040c,
  call: 0x040d,
  send: 0x040e,
  sendSignal: 0x0410,
  run: 0x0411,
  slept: 0x800c,
  answered: 0x800d,
  called: 0x800e,
  ran: 0x8011,
  signal: 0xfbff,
};

function varint(value) {
  const bytes = [];
  for (let rest = BigInt(value);; rest >>= 7n) {
    if (rest < 128n) return Buffer.from([...bytes, Number(rest)]);
    bytes.push(Number(rest & 127n) | 128);
  }
}

/** Fields by number: a number, text, bytes, or a nested message. */
function encode(fields) {
  return Buffer.concat(
    Object.entries(fields).flatMap(([number, value]) => {
      if (typeof value === "number") return [varint(number * 8), varint(value)];
      const isBytes = typeof value === "string" || value instanceof Uint8Array;
      const bytes = isBytes ? Buffer.from(value) : encode(value);
      return [varint(number * 8 + 2), varint(bytes.length), bytes];
    }),
  );
}

export function decode(bytes) {
  const fields = {};
  let at = 0;
  function read() {
    for (let value = 0, scale = 1;; scale *= 128) {
      value += (bytes[at] & 127) * scale;
      if (bytes[at++] < 128) return value;
    }
  }
  while (at < bytes.length) {
    const [key, value] = [read(), read()];
    fields[key >> 3] = key & 7 ? bytes.subarray(at, at += value) : value;
  }
  return fields;
}

export function frame(type, fields) {
  const body = encode(fields);
  const header = Buffer.alloc(8);
  header.writeUInt16BE(type, 0);
  header.writeUInt32BE(body.length, 4);
  return Buffer.concat([header, body]);
}

export const typeOf = (frame) => frame.readUInt16BE(0);
export const fieldsOf = (frame) => decode(frame.subarray(8));

export async function* framesIn(chunks) {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= 8 && rest.length >= 8 + rest.readUInt32BE(4)) {
      const length = 8 + rest.readUInt32BE(4);
      yield rest.subarray(0, length);
      rest = rest.subarray(length);
    }
  }
}
