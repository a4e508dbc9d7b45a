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
        /// A private key under a passphrase.
        LockedPrivateKey = 13, "locked-private-key";
        /// A decryption key under a passphrase.
        LockedDecryptionKey = 14, "locked-decryption-key";
        /// The evaluator's key under a passphrase.
        LockedEvaluatorKey = 15, "locked-evaluator-key";
        /// An exported authority under a passphrase.
        LockedAuthority = 16, "locked-authority";
        /// A device's own secret.
        DeviceKey = 17, "device-key";
        /// A device's secret under a passphrase.
        LockedDeviceKey = 18, "locked-device-key";
        /// A device's request for keys.
        DeviceRequest = 19, "device-request";
        /// Keys that are sealed to one device.
        Grant = 20, "grant";
        /// What carries the key of a batch's records.
        BatchHeader = 21, "batch-header";
    }
}

impl Kind {
    pub(crate) const CIPHERTEXTS: &[Self] = &[Self::Ciphertext, Self::SignedCiphertext];
    /// Those that start with a preamble.
    pub(crate) const ADDRESSED: &[Self] =
        &[Self::Ciphertext, Self::SignedCiphertext, Self::BatchHeader];
    pub(crate) const SECRETS: &[Self] = &[
        Self::PrivateKey,
        Self::DecryptionKey,
        Self::EvaluatorKey,
        Self::Authority,
        Self::DeviceKey,
    ];
    /// In the order of [`Self::SECRETS`].
    pub(crate) const LOCKED: &[Self] = &[
        Self::LockedPrivateKey,
        Self::LockedDecryptionKey,
        Self::LockedEvaluatorKey,
        Self::LockedAuthority,
        Self::LockedDeviceKey,
    ];

    /// Whether it names a suite. A device knows only a fingerprint when it asks for keys.
    pub fn has_suite(self) -> bool {
        !matches!(self, Self::DeviceKey | Self::LockedDeviceKey | Self::DeviceRequest)
    }

    /// The kind that a secret has under a passphrase.
    pub(crate) fn locked(self) -> Option<Self> {
        Self::SECRETS.iter().position(|secret| *secret == self).map(|at| Self::LOCKED[at])
    }

    /// Whether it is a secret in the clear.
    pub fn is_secret(self) -> bool {
        Self::SECRETS.contains(&self)
    }

    /// Whether it is a secret under a passphrase.
    pub fn is_locked(self) -> bool {
        Self::LOCKED.contains(&self)
    }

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
