//! The kinds of object.

use crate::support::named::named;

named! {
    /// What an object is.
    Kind, "kind of object" {
        /// All the public parameters.
        PublicParams = 1, "public-params";
        /// The part of the parameters that encrypts and decrypts.
        SenderParams = 2, "sender-params";
        /// A long-term private key.
        PrivateKey = 3, "private-key";
        /// An authority's update for one period.
        UpdateKey = 4, "update-key";
        /// A key for one period.
        DecryptionKey = 5, "decryption-key";
        /// The evaluator's key.
        EvaluatorKey = 6, "evaluator-key";
        /// An exported authority.
        Authority = 7, "authority";
        /// An encrypted message.
        Ciphertext = 8, "ciphertext";
        /// A request to an evaluator.
        EvaluatorRequest = 9, "evaluator-request";
        /// An evaluator's reply.
        EvaluatorResponse = 10, "evaluator-response";
        /// An encrypted message, which tells its recipients who wrote it.
        SignedCiphertext = 11, "signed-ciphertext";
        /// A signature of data that is kept apart from it.
        Signature = 12, "signature";
    }
}

impl Kind {
    pub(crate) const CIPHERTEXTS: &[Self] = &[Self::Ciphertext, Self::SignedCiphertext];

    /// For messages, such as "an update key".
    pub(crate) fn describe(self) -> String {
        let words = self.name().replace('-', " ");
        match self {
            Self::PublicParams | Self::SenderParams => words.replace("params", "parameters"),
            _ if words.starts_with(['a', 'e', 'u']) => format!("an {words}"),
            _ => format!("a {words}"),
        }
    }
}
