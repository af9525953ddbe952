// The people of the demo's company. All of them are made up.
import type { Person } from "../people";

/** Each team's groups at the IdP, and its members. Everyone is in All Staff too. */
const TEAMS: [groups: string[], names: string[]][] = [
  [
    ["IT Admins", "Engineering"],
    ["Amara Okafor", "Tomasz Wójcik"],
  ],
  [
    ["Engineering", "Databases"],
    ["Bruno Müller", "Ingrid Solberg", "Rahul Menon", "Yusuf Demir"],
  ],
  [
    ["Sales"],
    [
      "Chiyo Tanaka",
      "Declan Murphy",
      "Gabriela Souza",
      "Hamid Rahimi",
      "Lotte Visser",
      "Marcus Bell",
      "Noemi Ferrari",
      "Owen Pritchard",
      "Sana Qureshi",
    ],
  ],
  [
    ["Engineering"],
    [
      "Aiden Clarke",
      "Beatriz Lima",
      "Cheng Wei",
      "Dmitri Volkov",
      "Esther Mensah",
      "Felix Braun",
      "Hana Novak",
      "Isaac Levy",
      "Jamal Carter",
      "Kavya Iyer",
      "Luca Romano",
      "Minji Park",
      "Niall Doyle",
      "Olga Petrenko",
      "Pablo Ortega",
      "Zoé Lefèvre",
    ],
  ],
  [
    ["Support"],
    [
      "Adaeze Nwosu",
      "Callum Reid",
      "Eva Lindqvist",
      "Jorge Castillo",
      "Leila Mansour",
      "Samuel Boateng",
      "Thuy Nguyen",
    ],
  ],
  [["Finance"], ["Elena Marin", "Gareth Lloyd", "Priya Nair", "Stefan Horvat"]],
  [["Marketing"], ["Camille Roux", "Joao Pereira", "Maya Goldberg", "Tariq Aziz", "Wren Foster"]],
  [["People Operations"], ["Ines Navarro", "Kofi Asante", "Ruth Andersen"]],
  [
    ["Security", "Engineering"],
    ["Nadia Karim", "Viktor Hale"],
  ],
  [["Leadership"], ["Helen Whitaker", "Kenji Mori", "Rosa Delgado"]],
  [["Leadership", "Finance"], ["Martin Achterberg"]],
  [["Interns"], ["Bao Tran", "Freya Holm", "Omar Said", "Una Kelleher"]],
];

/** Those who show something. The demo IdP offers them first. */
const NOTES: Record<string, string> = {
  amara: "An administrator, so she can open the console.",
  bruno: "An engineer. He may open everything but Payroll.",
  chiyo: "In Sales. She may open only the Wiki.",
  gabriela: "In Sales. She may open Payroll for two more days.",
  nadia: "An auditor. She can read the console, and change nothing.",
  una: "A new intern, who is refused. The console says why.",
};

function toPerson({ name, groups }: { name: string; groups: string[] }, index: number): Person {
  const username = name
    .normalize("NFD")
    .replace(/\p{M}| .*/gu, "")
    .toLowerCase();
  return {
    username,
    note: NOTES[username] ?? `In ${groups.join(" and ")}.`,
    attributes: {
      // Una's record at the IdP is incomplete, so her assertion lacks the immutable ID.
      ...(username !== "una" && { employeeId: [`E-${1001 + index}`] }),
      displayName: [name],
      email: [`${username}@example.org`],
      groups: [...groups, "All Staff"],
    },
  };
}

export const STAFF: Person[] = TEAMS.flatMap(([groups, names]) => names.map((name) => ({ name, groups })))
  .map(toPerson)
  .sort((a, b) => Number(b.username in NOTES) - Number(a.username in NOTES));
