/** A way to break the library. */
export interface Mutant {
  /** What goes wrong. */
  name: string;
  /** Under lib/. */
  file: string;
  /** Must occur exactly once in `file`. */
  from: string;
  to: string;
  /** What must catch the mutant. Without this, the random programs must. */
  test?: NamedTest;
}

export interface NamedTest {
  /** Under test/. */
  file: string;
  /** Part of a title, to run only some tests of a slow file. */
  title?: string;
  /** For a mutant that hangs the tests: the seconds after which it counts as caught. The unbroken library must pass in that time. */
  hangsFor?: number;
}
