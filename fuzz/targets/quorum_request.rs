#![no_main]

rhibe_fuzz::target!(QUORUM_REQUEST);
