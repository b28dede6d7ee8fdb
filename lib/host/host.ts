/** What a host may tell the program that it is running. */
export interface HostEvents {
  /** The program should tear down, and end with `status`. */
  stop(status: number): void;
  /** An error was thrown outside every task, and nothing else will handle it. */
  crash(error: unknown): void;
  /** The user will not wait for teardown. The host ends the program when this returns. */
  abandon(): void;
  /** The user may have asked not to wait. `quit` is to be called if teardown proves unable to end. */
  ifStuck(quit: () => void): void;
}

/** A process or a page, from the moment that `main` takes charge of it. */
export interface Host {
  /** The command-line arguments, without the runtime and the script. */
  readonly args: string[];
  /** Lets the host's own last listeners run, and resolves when they have finished or had their time. */
  beforeExit?(status: number | undefined): Promise<void>;
  /** Resolves once all output so far has been written, or never can be. */
  drain(): Promise<unknown>;
  /** Ends the program, where that can be done. Without `status`, the exit code that it set itself stands. */
  end(status: number | undefined): void;
}
