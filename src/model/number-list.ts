/** A list of numbers that grows outside the heap, where a million would leave garbage of several times their size. */
export class NumberList {
  #numbers = new Float64Array(1024);
  #length = 0;

  push(number: number): void {
    if (this.#length === this.#numbers.length) {
      const numbers = this.#numbers;
      // Places that are not used yet take no memory.
      (this.#numbers = new Float64Array(4 * numbers.length)).set(numbers);
    }
    this.#numbers[this.#length++] = number;
  }

  get numbers(): Float64Array<ArrayBuffer> {
    return this.#numbers.subarray(0, this.#length);
  }
}
