import { crc32 } from "node:zlib";
import { sum } from "../model/collections.js";
import { spacedName } from "../store/search-types.js";
import { openingOf, wordsOf } from "./words.js";

// Multinomial logistic regression on tf-idf weights. Unlike naive Bayes it gives a confidence that means something:
// a file whose words it has never seen gets an even chance for each label.

/** How often each word stands in a file's text and in its path. A word is known only by its checksum. */
export interface Features {
  text: Map<number, number>;
  path: Map<number, number>;
}

export interface Sample {
  features: Features;
  label: string;
}

export interface Model {
  labels: string[];
  words: Uint32Array;
  /** One for each word, and a last one for any word that is not among them. */
  rarities: Float32Array;
  /** For each word, one for each label. */
  weights: Float32Array;
}

type Vector = [row: number, value: number][];

const MOST_WORDS = 30_000;
const MOST_WORDS_OF_A_TEXT = 1000;
/** What the path counts for beside a text. */
const PATH_SHARE = 0.4;
const STEP = 4;
/** A small set is gone through more often, until about this many steps are made. */
const STEPS = 20_000;
const ROUNDS = { least: 8, most: 100 };

function tally(words: readonly string[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const word of words) {
    const key = crc32(word);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return counts;
}

export function featuresOf(path: string, text: string | undefined): Features {
  const ofText = text === undefined ? [] : wordsOf(openingOf(text)).slice(0, MOST_WORDS_OF_A_TEXT);
  return { text: tally(ofText), path: tally(wordsOf(spacedName(path.toWellFormed()))) };
}

export class Classifier {
  readonly model: Model;
  readonly #rows: Map<number, number>;

  constructor(model: Model) {
    this.model = model;
    this.#rows = new Map(Array.from(model.words, (word, row) => [word, row]));
  }

  /** The same samples in the same order give the same model. */
  static train(samples: readonly Sample[]): Classifier {
    const labels = [...new Set(samples.map(({ label }) => label))].sort();
    const filesWith = new Map<number, number>();
    for (const { features } of samples)
      for (const word of new Set([...features.text.keys(), ...features.path.keys()]))
        filesWith.set(word, (filesWith.get(word) ?? 0) + 1);
    const known = [...filesWith]
      .filter(([, files]) => files > 1)
      .sort(([a, withA], [b, withB]) => withB - withA || a - b)
      .slice(0, MOST_WORDS);
    const rarity = (files: number): number => 0.1 + Math.log((1 + samples.length) / (1 + files));
    const classifier = new Classifier({
      labels,
      words: Uint32Array.from(known, ([word]) => word),
      rarities: Float32Array.from([...known.map(([, files]) => rarity(files)), rarity(1)]),
      weights: new Float32Array(known.length * labels.length),
    });
    classifier.#fit(samples);
    return classifier;
  }

  /** The likeliest label, with its chance from 0 to 1. */
  classify(features: Features): { label: string; confidence: number } {
    const chances = this.#chances(this.#vector(features));
    const confidence = Math.max(...chances);
    return { label: this.model.labels[chances.indexOf(confidence)] ?? "", confidence };
  }

  #fit(samples: readonly Sample[]): void {
    const { labels, weights } = this.model;
    const sizes = labels.map((label) => sum(samples, (sample) => Number(sample.label === label)));
    const prepared = samples.map(({ features, label }, place) => {
      return { vector: this.#vector(features), right: labels.indexOf(label), place, order: 0 };
    });
    const rounds = Math.min(ROUNDS.most, Math.max(ROUNDS.least, Math.ceil(STEPS / samples.length)));
    for (let round = 0; round < rounds; round++) {
      for (const sample of prepared) sample.order = Math.imul(crc32(`${round} ${sample.place}`), 0x9e3779b1);
      for (const { vector, right } of prepared.sort((a, b) => a.order - b.order)) {
        // A large folder must not win by its size alone.
        const balance = Math.min(3, Math.sqrt(samples.length / labels.length / (sizes[right] ?? 1)));
        const step = STEP * balance * (1 - round / rounds);
        for (const [label, chance] of this.#chances(vector).entries()) {
          const error = Number(label === right) - chance;
          if (Math.abs(error) < 1e-3) continue;
          for (const [row, value] of vector) {
            const at = row * labels.length + label;
            weights[at] = (weights[at] ?? 0) + step * error * value;
          }
        }
      }
    }
  }

  /** Words that the model does not know take their share of the length, and so lower its confidence. */
  #vector({ text, path }: Features): Vector {
    const { rarities, words } = this.model;
    const part = (counts: Map<number, number>, share: number): Vector => {
      const all = Array.from(counts, ([word, count]): Vector[number] => {
        const row = this.#rows.get(word) ?? words.length;
        return [row, (1 + Math.log(count)) * (rarities[row] ?? 0)];
      });
      const length = Math.sqrt(sum(all, ([, value]) => value * value));
      return all.filter(([row]) => row < words.length).map(([row, value]) => [row, (share * value) / length]);
    };
    return [...part(text, 1), ...part(path, text.size > 0 ? PATH_SHARE : 1)];
  }

  #chances(vector: Vector): number[] {
    const { labels, weights } = this.model;
    const scores = labels.map((_, label) => {
      let score = 0;
      for (const [row, value] of vector) score += (weights[row * labels.length + label] ?? 0) * value;
      return score;
    });
    const highest = Math.max(...scores);
    const odds = scores.map((score) => Math.exp(score - highest));
    const total = sum(odds, (each) => each);
    return odds.map((each) => each / total);
  }
}
