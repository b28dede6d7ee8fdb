import { useInsertionEffect, useMemo, useRef } from "react";

/**
 * How many times Fast Refresh has replaced the component's code. React discards
 * every memo at a refresh, and again at each retry of that render, so the count
 * is stable where the memo is not.
 */
export function useEdition(): number {
  const memo = useMemo(() => ({}), []);
  const committed = useRef<{ memo: object; edition: number }>(undefined);
  const last = committed.current ?? { memo, edition: 0 };
  const edition = last.edition + (last.memo === memo ? 0 : 1);
  useInsertionEffect(() => {
    committed.current = { memo, edition };
  }, [memo, edition]);
  return edition;
}
