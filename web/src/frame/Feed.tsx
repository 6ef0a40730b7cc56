import { Button } from "@mantine/core";
import { useInfiniteQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { call } from "@/api/client";
import type { Page } from "@/api/queries";
import { Empty, Failure, Loading } from "@/ui/states";
import type { Tone } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { Time } from "@/ui/Time";
import "./feed.css";

interface FeedProps<T> {
  at: string;
  path: unknown;
  query?: object;
  children: (items: T[]) => ReactNode;
}

/** A list of what has happened, which grows as it is read. */
export function Feed<T>({ at, path, query, children }: FeedProps<T>) {
  const feed = useInfiniteQuery({
    queryKey: [at, path, query, "feed"],
    queryFn: ({ pageParam }) => call<Page<T>>("get", at, { path, query: { ...query, limit: 50, cursor: pageParam } }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next_cursor,
  });
  if (!feed.data) return feed.isError ? <Failure error={feed.error} retry={feed.refetch} /> : <Loading rows={3} />;
  const items = feed.data.pages.flatMap((page) => page.items);
  if (items.length === 0) return <Empty title="Nothing has happened yet" />;
  return (
    <>
      <ol className="feed">{children(items)}</ol>
      {feed.hasNextPage && (
        <Button
          variant="default"
          size="xs"
          mt="sm"
          loading={feed.isFetchingNextPage}
          onClick={() => void feed.fetchNextPage()}
        >
          Show more
        </Button>
      )}
    </>
  );
}

export function FeedItem({
  tone,
  at,
  headline,
  children,
}: {
  tone: Tone;
  at: string;
  headline: ReactNode;
  children?: ReactNode;
}) {
  return (
    <li data-tone={tone}>
      <div className="feed-headline">
        <div>{headline}</div>
        <Dim>
          <Time at={at} />
        </Dim>
      </div>
      {children}
    </li>
  );
}
