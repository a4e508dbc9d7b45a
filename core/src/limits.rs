//! The largest inputs accepted. Payloads have no limit.

/// Names in an identity.
pub const MAX_DEPTH: usize = 16;
/// Bytes of UTF-8 in one name.
pub const MAX_NAME_BYTES: usize = 255;
/// Bytes in an identity as it is typed, white space included.
pub const MAX_IDENTITY_BYTES: usize = 64 * 1024;
/// Children of one shard in the paper's schemes, whose parameters grow with it.
pub const MAX_MULTILINEAR_CAPACITY: u64 = 1 << 20;
/// Children of one shard in `tree`, and of all an authority's shards in any scheme.
pub const MAX_TREE_CAPACITY: u64 = 1 << 32;
/// Shards of one authority.
pub const MAX_SHARDS: u64 = 1 << 20;
/// Recipients of one ciphertext.
pub const MAX_RECIPIENTS: usize = 1024;
/// Pairs in one evaluator request: four for each level.
pub const MAX_PAIRS: usize = 4 * MAX_DEPTH;
/// Bytes that no evaluator request or response exceeds. Transports can cap bodies at it.
pub const MAX_EVALUATOR_MESSAGE_BYTES: usize = 16 * 1024;
/// Bytes in a key, locked or not, or in a signature. `insecure-clt13-large` has 128 times as many.
pub const MAX_KEY_BYTES: usize = 64 * 1024;
/// Bytes in a board's address.
pub const MAX_ADDRESS_BYTES: usize = 64 * 1024;
/// Bytes in any file of a board. Most have a lower limit, which follows from the parameters.
pub const MAX_BOARD_FILE_BYTES: u64 = 1 << 30;
/// Members of a quorum, which then has at most 35 factors.
pub const MAX_QUORUM_MEMBERS: usize = 7;
/// Evaluators that a board lists, or that a [`Quorum`](crate::Quorum) is given.
pub const MAX_EVALUATORS: usize = 16;
/// Past periods that one `publish` writes.
pub const MAX_CATCH_UP: u64 = 100_000;
/// Bytes of UTF-8 in a new passphrase.
pub const MAX_PASSPHRASE_BYTES: usize = 64 * 1024;
/// KiB of memory that a locked object may ask of Argon2id.
pub const MAX_LOCK_MEMORY_KIB: u32 = 256 * 1024;
/// Passes over that memory.
pub const MAX_LOCK_PASSES: u32 = 16;
/// Lanes in that memory.
pub const MAX_LOCK_LANES: u32 = 16;
/// Bytes of UTF-8 in a device's label.
pub const MAX_LABEL_BYTES: usize = 64;
/// Groups of one person.
pub const MAX_GROUPS: usize = 1024;
/// Rows of a roster.
pub const MAX_ROSTER_ROWS: usize = 10_000_000;
/// Bytes in a grant. `insecure-clt13-large` has 128 times as many.
pub const MAX_GRANT_BYTES: usize = 16 * 1024 * 1024;
/// Indexes that one resume skips.
pub const MAX_SKIP: u64 = 1_000_000;
/// Live devices of one person, past which a sign-in adds none. An operator's grant has no limit.
pub const MAX_DEVICES: usize = 10;
/// Bytes in an ID token.
pub const MAX_ID_TOKEN_BYTES: usize = 64 * 1024;
/// Cells in one batch, or records in one call that decrypts them.
pub const MAX_BATCH_CELLS: usize = 100_000_000;
/// Bytes in one cell of a batch.
pub const MAX_CELL_BYTES: usize = 1 << 30;
