// An application's host does not get the language cookie, so the session keeps the choice for the pages shown there.

import { db } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { offeredLanguage } from "@/lib/platform/i18n/choose-language";
import type { SessionRef } from "./sessions/cookies";

export async function languageOfSession({ id }: SessionRef): Promise<string | undefined> {
  return offeredLanguage((await db().session.findUnique({ where: { id }, select: { language: true } }))?.language);
}

export async function keepLanguage(session: SessionRef | null, language: string | undefined): Promise<void> {
  if (!session || !language || language === (await languageOfSession(session))) return;
  await transaction((tx) => tx.session.updateMany({ where: { id: session.id }, data: { language } }));
}
