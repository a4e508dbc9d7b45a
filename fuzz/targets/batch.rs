#![no_main]

rhibe_fuzz::target!(BATCH);
