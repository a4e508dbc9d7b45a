#![no_main]

rhibe_fuzz::target!(SIGNED_CIPHERTEXT);
