// One virtual AGV of vda-5050-lib. Usage: node agv.js BROKER SERIAL NODE X Y
// The line "brake" stops its clock, and any other line starts it again. It ends when its input is closed.
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

let adapter;
class Adapter extends VirtualAgvAdapter {
  constructor(...settings) {
    super(...settings);
    adapter = this;
  }
}

const TIME_LAPSE = 10;
const [broker, serialNumber, lastNodeId, x, y] = process.argv.slice(2);
new AgvController(
  { manufacturer: "acme", serialNumber },
  { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl: `mqtt://${broker}` } },
  { agvAdapterType: Adapter, publishVisualizationInterval: 250 },
  { initialPosition: { mapId: "hall", x: +x, y: +y, theta: 0, lastNodeId }, timeLapse: TIME_LAPSE, tickRate: 25 },
).start();

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    adapter.options.timeLapse = line === "brake" ? 0 : TIME_LAPSE;
    console.log(line);
  })
  .on("close", () => process.exit());
