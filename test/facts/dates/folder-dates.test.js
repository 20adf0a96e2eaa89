import { expect, test } from "vitest";
import { datedFolders, eventIn } from "../../../dist/facts/dates/folder-dates.js";

test.each([
  ["2012-05-19 Wedding", "2012-05-19T00:00:00", "2012-05-19 Wedding"],
  ["Photos/2012-05 Italy/Day 1", "2012-05", "2012-05 Italy"],
  ["1998 Christmas", "1998", "1998 Christmas"],
  ["Christmas 1998/12 best", "1998", "Christmas 1998"],
  ["Italy, May 2012", "2012-05", "Italy, May 2012"],
  ["2012-05-00 Italy", "2012-05", "2012-05-00 Italy"],
  ["03.04.2019 Party", "2019", "03.04.2019 Party"],
  ["2012/05", "2012-05", undefined],
  ["2012/May", "2012-05", undefined],
  ["2012/05/19", "2012-05-19T00:00:00", undefined],
  ["2012/05 Italy", "2012-05", "05 Italy"],
  ["2012/Italy", "2012", undefined],
  ["2012/13", "2012", undefined],
  ["1990 Family/1998 Christmas", "1998", "1998 Christmas"],
  ["Photos from 2018", "2018", undefined],
  ["Fotos von 2018", "2018", undefined],
])("%s has a date", (dir, date, event) => {
  expect([datedFolders(dir)[0]?.date, eventIn(dir)]).toEqual([date, event]);
});

test.each([
  "",
  "DCIM/100CANON",
  "1920x1080",
  "2019-2020 season",
  "2012-13 season",
  "Backup 2019-04-12",
  "Scans 2021",
  "IMG_2019",
  "order 120190",
  "05/19",
])("%s has none", (dir) => {
  expect(datedFolders(dir)).toEqual([]);
});
