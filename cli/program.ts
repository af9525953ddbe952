import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, Option } from "commander";
import { lastLineOf } from "@/lib/platform/api-error";
import { ROOT } from "@/server/root";
import * as accountCommands from "./commands/accounts";
import * as admin from "./commands/admin";
import { backup } from "./commands/backup";
import * as configCommands from "./commands/config";
import { databaseCopy } from "./commands/database";
import { localLoginReset } from "./commands/local-login";
import { printing } from "./commands/printed";
import * as samlCommands from "./commands/saml";
import * as settingsCommands from "./commands/settings";

const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")) as { version: string };
const program = new Command("gatehouse").description("A SAML 2.0 login portal and admin console.").version(version);
const group = (name: string, description: string): Command => program.command(name).description(description);
const account = new Option("--account <name>", "the account; may be left out where there is only one");

program
  .command("serve")
  .description("Migrate the database and serve. It is configured by environment variables.")
  .action(async () => (await import("@/server/serve")).serve());

group("token", "Manage API tokens.")
  .command("create")
  .description("Print a new API token that acts as a local user.")
  .addOption(account)
  .requiredOption("--user <username>", "the local user")
  .option("--name <name>", "what the console calls the token", "Command line")
  .option("--expires <date>", "when it stops working, as in 2030-01-31")
  .action(printing(admin.tokenCreate));

const accounts = group("account", "Manage accounts.");
accounts
  .command("create <name>")
  .description("Add an account. The password comes from a prompt or standard input.")
  .requiredOption("--admin <username>", "its first administrator")
  .action(printing(admin.accountCreate));
accounts
  .command("list")
  .description("List the accounts, and whether each is enabled.")
  .option("--json", "print JSON")
  .action(printing(accountCommands.accountList));
accounts
  .command("disable <name>")
  .description("Let nobody in, and end every session, token and set-up link for good.")
  .action(printing(accountCommands.accountDisable));
accounts
  .command("enable <name>")
  .description("Let people sign in again.")
  .action(printing(accountCommands.accountEnable));
accounts
  .command("delete <name>")
  .description("Delete a disabled account and all of its data. This cannot be undone.")
  .requiredOption("--confirm <name>", "the account's name again")
  .action(printing(accountCommands.accountDelete));

group("user", "Manage local users.")
  .command("reset-password")
  .description("Set a new password, from a prompt or standard input, and end the user's sessions and tokens.")
  .addOption(account)
  .requiredOption("--user <username>", "the local user")
  .option("--clear-second-factor", "also remove the second factor")
  .option("--clear-passkeys", "also remove the passkeys")
  .action(printing(admin.resetPassword));

group("local-login", "Manage the local login policy.")
  .command("reset")
  .description("Put the policy back to its defaults, which allow any network and require nothing.")
  .addOption(account)
  .action(printing(localLoginReset));

const idp = new Option("--idp <slug>", "the identity provider; the account's first by default");

const saml = group("saml", "Manage SAML.");
saml
  .command("health")
  .description("Say whether SAML sign-in works, and if not, why and how to recover.")
  .addOption(account)
  .addOption(idp)
  .action(printing(samlCommands.samlHealth));
saml
  .command("refresh-metadata")
  .description("Replace the IdP's certificates with those at the saved Metadata URL.")
  .addOption(account)
  .addOption(idp)
  .action(printing(samlCommands.samlRefreshMetadata));
saml
  .command("disable")
  .description("Switch the account to Local. The SAML settings are kept.")
  .addOption(account)
  .addOption(idp)
  .action(printing(samlCommands.samlDisable));

const settings = group("settings", "Export, import and restore the authentication settings.");
settings
  .command("export")
  .description("Print the settings as JSON.")
  .addOption(account)
  .addOption(idp)
  .action(printing(settingsCommands.settingsExport));
settings
  .command("import <file>")
  .description("Replace the settings from a JSON file, or - for standard input. A failure changes nothing.")
  .addOption(account)
  .addOption(idp)
  .option("--dry-run", "only simulate the last sign-ins against the file")
  .action(printing(settingsCommands.settingsImport));

settings
  .command("history")
  .description("List the saved versions, newest first.")
  .addOption(account)
  .addOption(idp)
  .action(printing(settingsCommands.settingsHistory));
settings
  .command("restore <version>")
  .description("Save an earlier version as the newest, and say what that changes.")
  .addOption(account)
  .addOption(idp)
  .option("--only <settings>", "take only these settings from it, as in certificates,access")
  .option("--dry-run", "only say what it would change")
  .action(printing(settingsCommands.settingsRestore));

const config = group("config", "Keep an account's whole configuration in a file.");
const url = new Option(
  "--url <url>",
  "use this server's API, with the token in GATEHOUSE_TOKEN, instead of the database",
);
const prune = new Option("--prune", "also delete what a section of the file does not list");
config
  .command("export")
  .description("Print the configuration, without users, ids or secrets.")
  .addOption(new Option("--format <format>", "the file's format").choices(["yaml", "json"]).default("yaml"))
  .addOption(account)
  .addOption(url)
  .action(printing(configCommands.configExport));
config
  .command("diff <file>")
  .description(
    "Say what the file would change, and for whom. Exits with 0 for no change, 2 for changes and 1 for an error.",
  )
  .addOption(prune)
  .option("--json", "print the plan as the API gives it, which names up to 100 people in each list")
  .addOption(account)
  .addOption(url)
  .action(printing(configCommands.configDiff));
config
  .command("apply <file>")
  .description("Apply the file, or - for standard input, in one transaction.")
  .addOption(prune)
  .option(
    "--delete-idp <slug>",
    "let --prune delete this IdP with its users; may be repeated",
    (slug, slugs: string[] = []) => [...slugs, slug],
  )
  .option("--confirm", "apply a local login policy although it would lock administrators out")
  .addOption(account)
  .addOption(url)
  .action(printing(configCommands.configApply));
config
  .command("schema")
  .description("Print the file's JSON Schema, for editors.")
  .action(printing(configCommands.configSchema));

group("secret", "Manage GATEHOUSE_SECRET.")
  .command("reset")
  .description("After losing or changing the secret: make new keys, and clear second factors and sessions.")
  .action(printing(admin.secretReset));

group("database", "Manage the database.")
  .command("copy")
  .description("Copy everything from SQLite into an empty PostgreSQL, and compare the two. Stop the server first.")
  .requiredOption("--to <url>", "the target, as a postgresql:// URL")
  .action(printing(databaseCopy));

program
  .command("backup <file>")
  .description("Copy the SQLite database, also while the server runs.")
  .action(printing(backup));

await program.parseAsync().catch((error: unknown) => {
  process.stderr.write(`${lastLineOf(error)}\n`);
  process.exit(1);
});
