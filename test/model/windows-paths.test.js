import { expect, test } from "vitest";
import { fromWindows, mapTexts, resolveOnWindows, textForWindows, toWindows } from "../../dist/model/windows-paths.js";

test.each([
  ["C:\\", "/C:"],
  ["C:\\Users\\Ann\\My Photos", "/C:/Users/Ann/My Photos"],
  ["\\\\nas\\photos\\", "/\\\\nas\\photos"],
  ["\\\\nas\\photos\\2020\\a.jpg", "/\\\\nas\\photos/2020/a.jpg"],
])("%s is %s inside, and comes back as it was", (written, inner) => {
  expect([fromWindows(written), toWindows(inner)]).toEqual([inner, written]);
});

test.each([
  ["d:/Photos/", "/D:/Photos"],
  ["D:\\Photos//2020\\..\\2021", "/D:/Photos/2021"],
  ["..\\..\\..\\x", "/C:/x"],
  [".\\in/sub", "/C:/Users/Ann/in/sub"],
  ["\\top", "/C:/top"],
  ["//NAS/Photos/Trip", "/\\\\nas\\photos/Trip"],
  ["\\\\nas\\photos", "/\\\\nas\\photos"],
  ["\\\\?\\D:\\long", "/D:/long"],
  ["\\\\?\\UNC\\nas\\photos\\long", "/\\\\nas\\photos/long"],
  ['D:\\My Photos"', "/D:/My Photos"],
  ["/D:/inner", "/D:/inner"],
])("%s, typed in C:\\Users\\Ann, is %s", (typed, inner) => {
  expect(resolveOnWindows(typed, "/C:/Users/Ann")).toBe(inner);
});

test.each([
  [
    "Did not move /C:/a b/c to /D:/e/f: input/output error.",
    "Did not move C:\\a b\\c to D:\\e\\f: input/output error.",
  ],
  ["/D: is locked (config /\\\\nas\\photos/a.yaml)", "D:\\ is locked (config \\\\nas\\photos\\a.yaml)"],
  ["Open file:///C:/report/index.html", "Open file:///C:/report/index.html"],
  ["{{year}}/{{name}}", "{{year}}/{{name}}"],
])("the message %s is shown as %s", (text, shown) => {
  expect(textForWindows(text)).toBe(shown);
});

test("a description that looks like a path stays as it is", () => {
  const carried = { description: "C:\\holiday" };
  expect(mapTexts({ from: "C:\\a", size: 1, record: { carried } }, fromWindows)).toEqual({
    from: "/C:/a",
    size: 1,
    record: { carried },
  });
});
