import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import sharp from "sharp";
import { onTestFinished } from "vitest";
import { createSandbox } from "../support/sandbox.js";

export const fixture = (name) => fs.readFileSync(join(import.meta.dirname, "../fixtures/documents", name));
export const CARD = "4111 1111 1111 1111";

/** A sandbox with `files` in its source. `places` plans, and gives each file's place in the target. */
export function documents(files, config, env) {
  const tree = Object.fromEntries(Object.entries(files).map(([name, content]) => [`in/${name}`, content]));
  const sandbox = createSandbox({ tree, config: { sources: ["in"], target: "out", ...config }, env });
  const places = async () =>
    Object.fromEntries((await sandbox.operations()).map(({ from, to }) => [from.slice(3), to.slice(4)]));
  return { ...sandbox, places };
}

/** A server on loopback. `answer` gets each request and gives `{ status, headers, json }`, or nothing to stay silent. */
export async function modelServer(answer) {
  const requests = [];
  const server = createServer(async (incoming, outgoing) => {
    const { url, headers } = incoming;
    const request = { url, headers, body: Buffer.concat(await incoming.toArray()), at: Date.now() };
    const reply = await answer(request, requests.push(request));
    if (reply?.drop) incoming.socket.destroy();
    else if (reply) outgoing.writeHead(reply.status ?? 200, reply.headers).end(JSON.stringify(reply.json ?? {}));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/v1`, requests };
}

const BLANK = { create: { width: 8, height: 8, channels: 3, background: "white" } };

/** What a scanner writes: one page that is one JPEG. */
export async function pdfOfPicture(picture = BLANK, about = "") {
  const { data, info } = await sharp(picture)
    .greyscale()
    .toColourspace("b-w")
    .jpeg({ quality: 90 })
    .toBuffer({ resolveWithObject: true });
  const stream = (head, bytes) => `<<${head}/Length ${bytes.length}>>\nstream\n${bytes}\nendstream`;
  const image = `/Subtype/Image/Width ${info.width}/Height ${info.height}/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/DCTDecode`;
  const objects = [
    "<</Type/Catalog/Pages 2 0 R>>",
    "<</Type/Pages/Kids[3 0 R]/Count 1>>",
    "<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R/Resources<</XObject<</Scan 5 0 R>>>>>>",
    stream("", "595 0 0 842 0 0 cm /Scan Do"),
    stream(image, data.toString("latin1")),
  ];
  let [body, table] = ["%PDF-1.4\n", "xref\n0 6\n0000000000 65535 f \n"];
  for (const [index, object] of objects.entries()) {
    table += `${String(body.length).padStart(10, "0")} 00000 n \n`;
    body += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  return Buffer.from(
    `${body}${table}trailer\n<</Size 6/Root 1 0 R/Info<<${about}>>>>\nstartxref\n${body.length}\n%%EOF\n`,
    "latin1",
  );
}
