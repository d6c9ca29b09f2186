// Reads what otcore/maps/browser/packet.py writes.

function unpack(bytes) {
  const body = 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, body)), (_, value) => {
    if (!value?.$array) return value;
    const [type, start, end] = value.$array;
    // A copy, since a typed array must start at a multiple of its element's size.
    return new globalThis[type](bytes.slice(body + start, body + end).buffer);
  });
}

async function inflate(bytes) {
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
