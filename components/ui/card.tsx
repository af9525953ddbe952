import type { ReactNode } from "react";

interface HeadingProps {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** Shown before the title, such as the number of a step. */
  marker?: ReactNode;
}

export function Heading({ title, description, actions, marker }: HeadingProps): ReactNode {
  return (
    <div className="flex flex-wrap items-start justify-between gap-3">
      {marker}
      <div className="min-w-0 flex-1 basis-56">
        <h2 className="text-base font-semibold tracking-tight wrap-anywhere">{title}</h2>
        {description && <div className="mt-0.5 text-soft">{description}</div>}
      </div>
      {actions && <div className="flex flex-wrap gap-2 empty:hidden">{actions}</div>}
    </div>
  );
}

export const CARD = "rounded-xl border bg-card shadow-xs";

export const anchorOf = (title: string): string => title.toLowerCase().replace(/[^\p{L}\d_]+/gu, "-");

export function Card({ children, ...heading }: HeadingProps & { children?: ReactNode }): ReactNode {
  return (
    <section
      id={anchorOf(heading.title)}
      aria-label={heading.title}
      tabIndex={-1}
      className={`${CARD} grid grid-cols-1 content-start gap-4 p-4 sm:p-5`}
    >
      <Heading {...heading} />
      {children}
    </section>
  );
}

export function EmptyState({
  icon,
  title,
  children,
}: {
  icon: ReactNode;
  title: string;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="grid justify-items-center gap-1 px-6 py-10 text-center">
      <div className="mb-2 rounded-full bg-tint p-2.5 text-link [&_svg]:size-5">{icon}</div>
      <p className="font-medium">{title}</p>
      <p className="max-w-md text-balance text-soft">{children}</p>
    </div>
  );
}

export function Facts({
  facts,
  none = "None",
}: {
  facts: [label: string, value: ReactNode][];
  none?: string;
}): ReactNode {
  return (
    <dl className="grid grid-cols-1 gap-x-6 sm:grid-cols-[max-content_minmax(0,1fr)] sm:items-baseline sm:gap-y-2.5">
      {facts.map(([label, value]) => (
        <div key={label} className="contents">
          <dt className="text-soft">{label}</dt>
          <dd className="wrap-anywhere max-sm:mb-2.5">{value ?? <span className="text-soft">{none}</span>}</dd>
        </div>
      ))}
    </dl>
  );
}

/** A row in a card, with a title, a description and buttons. */
export function ActionRow({
  title,
  children,
  action,
}: {
  title: ReactNode;
  children: ReactNode;
  action?: ReactNode;
}): ReactNode {
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-2 border-t py-3 first:border-t-0 first:pt-0 last:pb-0">
      <div className="min-w-0 flex-1 basis-48 wrap-anywhere">
        <div className="font-medium">{title}</div>
        <div className="text-help text-soft">{children}</div>
      </div>
      {action && <div className="flex flex-wrap gap-2">{action}</div>}
    </div>
  );
}
