// Adds up who gains and who loses each role.

import { z } from "zod";

export const peopleSchema = z.object({
  count: z.number(),
  /** The first MAX_NAMED of them. */
  usernames: z.array(z.string()),
});
export type People = z.infer<typeof peopleSchema>;

export const roleChangesSchema = z.object({
  changedUsers: z.number(),
  roles: z.array(z.object({ name: z.string(), gain: peopleSchema, lose: peopleSchema })),
  /** What happens to the person who is saving. */
  own: z.object({ gains: z.array(z.string()), loses: z.array(z.string()) }),
});
export type RoleChanges = z.infer<typeof roleChangesSchema>;

const MAX_NAMED = 100;

export const toPeople = (users: { username: string }[]): People => ({
  count: users.length,
  usernames: users.slice(0, MAX_NAMED).map(({ username }) => username),
});

export function addPerson(people: People, username: string): void {
  if (++people.count <= MAX_NAMED) people.usernames.push(username);
}

export interface RoleChange {
  userId: string;
  username: string;
  gains: string[];
  loses: string[];
}

export class RoleTally {
  readonly changes: RoleChange[] = [];

  add({ id: userId, username }: { id: string; username: string }, before: string[], after: string[]): void {
    if (before === after) return;
    const [gains, loses] = [
      after.filter((name) => !before.includes(name)),
      before.filter((name) => !after.includes(name)),
    ];
    if (gains.length + loses.length > 0) this.changes.push({ userId, username, gains, loses });
  }

  summary(ownId: string | null): RoleChanges {
    const roles = new Map<string, RoleChanges["roles"][number]>();
    const note = (name: string, side: "gain" | "lose", username: string): void => {
      const role = roles.get(name) ?? { name, gain: toPeople([]), lose: toPeople([]) };
      roles.set(name, role);
      addPerson(role[side], username);
    };
    for (const { username, gains, loses } of this.changes) {
      for (const name of gains) note(name, "gain", username);
      for (const name of loses) note(name, "lose", username);
    }
    const { gains = [], loses = [] } = this.changes.find(({ userId }) => userId === ownId) ?? {};
    const byName = [...roles.values()].sort((a, b) => a.name.localeCompare(b.name));
    return { changedUsers: this.changes.length, roles: byName, own: { gains, loses } };
  }
}
