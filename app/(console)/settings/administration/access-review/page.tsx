import type { Metadata } from "next";
import type { ReactNode } from "react";
import { z } from "zod";
import { applicationOptions } from "@/app/_lib/access-pages";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { AccessTable, type ReviewFailure } from "@/components/access-review/access-table";
import { Explain } from "@/components/access-review/explain";
import { PastNotice } from "@/components/access-review/past-notice";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { Notice, NoticeList } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import { accountView } from "@/lib/accounts/view";
import { type ApiError, isApiError } from "@/lib/platform/api-error";
import { count, quote } from "@/lib/platform/text";
import { DAY } from "@/lib/platform/time";
import { applicationChangesAround, countNeverSignedIn } from "@/lib/reports/access-review/caveats";
import { historyStart, openReview, pageOfReview, reviewQuerySchema } from "@/lib/reports/access-review/review";

export const metadata: Metadata = { title: "Access review" };

const NO_ROWS = { items: [], next: null };

const unreadable = (at = ""): ReviewFailure => ({
  title: "That time cannot be read",
  text: `The link asks for the review as of ${quote(at)}. Choose a date under As of, or clear the filters.`,
});

const notCovered = ({ errors }: ApiError, began: ReactNode): ReviewFailure => ({
  title: "The history does not cover this",
  text:
    errors[0]?.path === "at" ? (
      <>Choose a time between {began}, when the history begins, and now.</>
    ) : (
      "That application did not exist then."
    ),
});

export default async function AccessReviewPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const whole = { ...query, includeConsole: "true" };
  const filter = validQuery(reviewQuerySchema.extend({ at: z.string().optional() }), whole);
  const isReadable = reviewQuerySchema.shape.at.safeParse(filter.at).success;
  // A time that cannot be read, or that the history does not cover, is explained beside the controls that chose it.
  const review =
    isReadable &&
    (await orNotFound(
      openReview(actor, filter).catch((error: unknown) => {
        if (filter.at && isApiError(error) && error.code === "invalid_input") return error;
        throw error;
      }),
    ));
  const start = await historyStart(actor);
  const isOpen = review !== false && !isApiError(review);
  const all = isOpen ? review.applications : (await accountView(actor.accountId)).applications;
  const applications = applicationOptions(all);
  const neverSignedIn = filter.at ? 0 : await countNeverSignedIn(actor.accountId);
  const began = <Time at={start.toISOString()} />;
  const failure = isOpen ? undefined : review ? notCovered(review, began) : unreadable(filter.at);
  return (
    <ConsolePage
      title="Access review"
      description={<>Who has access to which application, and why. It can be read as of any time since {began}.</>}
      actions={isOpen && <ExportLink request={apiRequest("GET /access-review", { query: whole })} />}
    >
      {isOpen && review.at && (
        <PastNotice
          at={review.at.toISOString()}
          application={filter.application}
          changes={
            await applicationChangesAround(
              actor.accountId,
              review.at,
              all.find(({ id, slug }) => filter.application === slug || filter.application === id)?.id,
            )
          }
        />
      )}
      {isOpen && <NoticeList tone="warn" texts={review.warnings} />}
      {isOpen && filter.unusedDays && Number(review.at ?? Date.now()) - filter.unusedDays * DAY < Number(start) && (
        <Notice tone="warn">
          The log of use begins on {began}, so it may not cover all of those {filter.unusedDays} days.
        </Notice>
      )}
      {neverSignedIn > 0 && (
        <Notice tone="info">
          {count(neverSignedIn, "SAML user has", "SAML users have")} never signed in. The groups that a first sign-in
          brings may give more access than is listed here.
        </Notice>
      )}
      {!filter.at && <Explain applications={applications} />}
      <AccessTable
        page={isOpen ? await pageOfReview(review, filter) : NO_ROWS}
        query={query}
        applications={applications}
        failure={failure}
      />
    </ConsolePage>
  );
}
