#![no_main]

rhibe_fuzz::target!(PRIVATE_KEY);
