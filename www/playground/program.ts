/** Something that the playground can open: a preset, an example of the manual, or a shared program. */
export interface Program {
  /** The part of the page's address that opens it, such as `?preset=race`. Its draft is kept under this. */
  address: string;
  title: string;
  hint: string;
  source: string;
  /** Where in the manual it comes from. */
  from?: { text: string; link: string };
}
