#![no_main]

rhibe_fuzz::target!(UPDATE_KEY);
