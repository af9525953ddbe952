// The slowest session check while the server works on the largest inputs that it accepts.
import { scimClient } from "@/demo/scim-client";
import { checkSessions, signIn } from "./client";
import { print } from "./load";
import { seed } from "./seed";
import type { GatehouseTarget } from "./targets";

const [ROWS, MEMBERS, REQUESTS] = [49_000, 100_000, 5];

/** Prints how long `work` takes, and the slowest session check meanwhile. */
export async function printStall(
  target: GatehouseTarget,
  cookie: string,
  label: string,
  work: Promise<unknown>,
): Promise<void> {
  const began = performance.now();
  const { max } = await checkSessions(target, [cookie], { done: work }, 1);
  await work;
  print(label, `${((performance.now() - began) / 1000).toFixed(1)} s`, `check ${max?.toFixed(0)} ms`);
}

export async function measureStalls(target: GatehouseTarget): Promise<void> {
  const { api, first } = target;
  const [scim, cookie] = [await scimClient(api, first.address), await signIn(target, 5)];
  const during = (label: string, work: Promise<unknown>): Promise<void> => printStall(target, cookie, label, work);

  const csv = `Group,Roles,Match\n${Array.from({ length: ROWS }, (_, row) => `team${row % 9000},User`).join("\n")}`;
  await api.must("POST", "/authentication/read-mappings", Buffer.from("Group,Roles"));
  await during("A CSV of 49,000 short rows", api.must("POST", "/authentication/read-mappings", Buffer.from(csv)));

  const members = (await seed(target, MEMBERS, 20)).map((value) => ({ value }));
  // The server's first write moves the seeded rows out of SQLite's journal, which is no part of a request.
  await scim.must("POST", "/Groups", { displayName: "Empty" });
  // Made beforehand, so that the client's own work does not count as a slow check.
  const bodies = Array.from({ length: REQUESTS }, (_, index) =>
    Buffer.from(JSON.stringify({ displayName: `All ${index}`, members })),
  );
  const created = bodies.map((body) => scim.must<{ id: string }>("POST", "/Groups?excludedAttributes=members", body));
  await during("Five SCIM groups of 100,000 members, at once", Promise.all(created));
  const [{ id } = { id: "" }] = await Promise.all(created);
  await during("Deleting one of them", scim.must("DELETE", `/Groups/${id}`));
}
