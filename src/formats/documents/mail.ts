import PostalMime, { type Address, type Attachment } from "postal-mime";
import { byteOrderMark } from "../../model/text.js";
import { TextBuilder } from "./builder.js";
import { htmlText } from "./html.js";

/** Gives the text of an attached file, or "" if it has none that can be read. */
type AttachmentReader = (name: string, bytes: Buffer) => Promise<string>;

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
export async function mailText(bytes: Buffer, readAttachment: AttachmentReader): Promise<string> {
  const text = new TextBuilder();
  for (const message of messagesIn(bytes)) {
    const mail = await PostalMime.parse(message);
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
      text.add(`\n${name}\n${await readAttachment(name, bytesOf(attachment))}\n`);
    }
  }
  return text.toString();
}

const longer = (a: string, b: string): string => (a.length >= b.length ? a : b);
