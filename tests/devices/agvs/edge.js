// One edge node of Eclipse Tahu's sparkplug-client, with a station. Usage: node edge.js BROKER
// Each line of its input is the station's new state and job. It ends when its input is closed.
const client = require("sparkplug-client").newClient({
  serverUrl: `mqtt://${process.argv[2]}`,
  username: "",
  password: "",
  clientId: "edge",
  groupId: "shop",
  edgeNode: "edge",
});

let [state, job] = [4, ""];
const status = () => {
  const members = [
    { name: "StateCurrent", type: "Int32", value: state },
    { name: "Job", type: "String", value: job },
  ];
  const value = { templateRef: "PackML", isDefinition: false, metrics: members };
  return { timestamp: Date.now(), metrics: [{ name: "Status", type: "Template", value }] };
};
const birth = () => {
  client.publishNodeBirth({ timestamp: Date.now(), metrics: [] });
  client.publishDeviceBirth("saw-1", status(), { compress: true });
};
client.on("birth", birth);
client.on("ncmd", (payload) => payload.metrics.some((m) => m.name === "Node Control/Rebirth" && m.value) && birth());

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    [state, job] = JSON.parse(line);
    client.publishDeviceData("saw-1", status(), { compress: true, algorithm: "GZIP" });
    console.log(line);
  })
  .on("close", () => process.exit());
