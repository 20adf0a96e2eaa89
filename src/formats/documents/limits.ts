/** The limits that no config moves. */
export const TEXT_LIMITS = { characters: 16_000_000, unpackedBytes: 512_000_000, memoryBytes: 1_500_000_000 };
