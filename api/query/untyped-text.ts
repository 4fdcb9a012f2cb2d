/** As a variable, an xs:untypedAtomic. The command line cannot know what type its user means. */
export class UntypedText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}
