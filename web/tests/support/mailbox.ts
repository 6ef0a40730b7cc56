import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";

/** Takes mail on loopback, and keeps its text. */
export async function startMailbox() {
  let received = "";
  const server = createServer((socket) => {
    let inMessage = false;
    socket.on("error", () => socket.destroy()).write("220 ready\r\n");
    createInterface({ input: socket, crlfDelay: Infinity }).on("line", (line) => {
      if (inMessage && line !== ".") received += `${line}\n`;
      else if (line === "QUIT") socket.end("221 bye\r\n");
      else {
        inMessage = line === "DATA";
        socket.write(inMessage ? "354 go on\r\n" : "250 ok\r\n");
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `smtp://127.0.0.1:${(server.address() as AddressInfo).port}?from=cc@example.com`,
    /** The links in it, with quoted-printable undone. */
    links: () =>
      received
        .replaceAll("=\n", "")
        .replaceAll("=3D", "=")
        .match(/http\S+#token=\S+/g) ?? [],
    stop: () => server.close(),
  };
}
