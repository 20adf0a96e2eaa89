import PostalMime, { type Address, type Attachment } from "postal-mime";
import { byteOrderMark } from "../../model/text.js";
import { TextBuilder } from "./builder.js";
import { htmlText } from "./html.js";
import type { Notes } from "./notes.js";
import type { InnerReader } from "./parse.js";

function addressText({ name, address, group }: Address): string {
  return group ? group.map(addressText).join(", ") : `${name} <${address}>`.trim();
}

/** A mailbox file holds many messages, each after a line that starts with "From ". */
function messagesIn(bytes: Buffer): Buffer[] {
  const content = bytes.subarray(byteOrderMark(bytes)?.length);
  if (content.toString("latin1", 0, 5) !== "From ") return [content];
  const messages = content.toString("latin1").split(/(?:^|\n\r?\n)From \S+ .*\r?\n/);
  return messages.filter((message) => message !== "").map((message) => Buffer.from(message, "latin1"));
}

const bytesOf = ({ content }: Attachment): Buffer =>
  typeof content === "string" ? Buffer.from(content) : Buffer.from(new Uint8Array(content));

/** The subject, the people, the date and the body of each message, and the names and text of what is attached. */
export async function mailText(bytes: Buffer, notes: Notes, readAttachment: InnerReader): Promise<string> {
  const text = new TextBuilder();
  for (const message of messagesIn(bytes)) {
    const mail = await PostalMime.parse(message);
    notes.title ??= mail.subject;
    notes.author ??= mail.from?.name;
    const people = (addresses: Address[] | undefined): string | undefined => addresses?.map(addressText).join(", ");
    const headers = {
      Subject: mail.subject,
      From: mail.from && addressText(mail.from),
      To: people(mail.to),
      Cc: people(mail.cc),
      Date: mail.headers.find(({ key }) => key === "date")?.value,
    };
    for (const [name, value] of Object.entries(headers)) if (value) text.add(`${name}: ${value}\n`);
    // The plain part is often only a line that points to the other.
    text.add(`\n${mail.html === undefined ? (mail.text ?? "") : longer(htmlText(mail.html), mail.text ?? "")}\n`);
    for (const attachment of mail.attachments) {
      const name = attachment.filename ?? "";
      // A picture that the body shows, such as a logo, is as little a part of the text as one in a letter.
      if (attachment.related === true && attachment.mimeType.startsWith("image/")) continue;
      text.add(`\n${name}\n${await readAttachment(name, bytesOf(attachment))}\n`);
    }
  }
  return text.toString();
}

const longer = (a: string, b: string): string => (a.length >= b.length ? a : b);
