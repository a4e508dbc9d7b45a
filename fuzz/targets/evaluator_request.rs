#![no_main]

rhibe_fuzz::target!(EVALUATOR_REQUEST);
