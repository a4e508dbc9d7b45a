#![no_main]

rhibe_fuzz::target!(DECRYPTION_KEY);
