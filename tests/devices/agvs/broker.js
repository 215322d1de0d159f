// Aedes on loopback, at the port given. It prints a line once it listens.
const { createServer } = require("node:net");

import("aedes").then(async ({ Aedes }) => {
  const broker = await Aedes.createBroker();
  createServer({ noDelay: true }, broker.handle).listen(Number(process.argv[2]), "127.0.0.1", () => console.log());
});
