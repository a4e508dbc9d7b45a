//! Runs exponentiation, table and signing code on scalars that valgrind takes for undefined.
//! `bench/constant-time` builds and starts it.

use std::hint::black_box;
use std::process::ExitCode;

use chacha20::ChaCha20Rng;
use rhibe::backend::{
    Assisted, Bilinear, Bls12, Encoder, Field, G1, Group, Multilinear, Power, PrimeOrder,
    PublicBase, Scalar, Shape,
};
use rhibe::broadcast;
use rhibe::codec::{Sink, collect};
use rhibe::hibe::{self, Bases, Elements, Family, Slot};
use rhibe::rand_core::SeedableRng;
use rhibe::scheme::Meter;

// SAFETY: these match conceal.c. Neither reads or writes through the pointer.
unsafe extern "C" {
    safe fn conceal(bytes: *mut u8, length: usize);
    safe fn choose_adx();
}

/// Memcheck follows where bits go and not what they are, so one value stands for all.
fn secret() -> Scalar {
    let mut wide = [0xa7; 64];
    conceal(wide.as_mut_ptr(), wide.len());
    Scalar::from_be_bytes(&wide)
}

fn powers<G: Power<Scalar = Scalar>>(base: &G) -> G {
    let exponent = secret().times(&secret()).plus(&secret().negated());
    let table = base.precompute().expect("every group of BLS12-381 has tables");
    // The second base is a secret too, as a key is when it is blinded.
    let results = [table(&exponent), base.pow(&exponent).pow(&exponent)];
    black_box(collect(|sink| results.iter().for_each(|result| sink.element(result))));
    let mut batch = vec![0; results.len() * G::SIZE];
    G::encode_all(&results, black_box(&mut batch));
    results[0].clone()
}

fn group<G: Group<Scalar = Scalar>>(base: &G) {
    let element = powers(base);
    black_box(element.times(&element).over(&element));
}

fn setup() -> rhibe::Result<()> {
    let (rng, meter) = (&mut ChaCha20Rng::from_seed([1; 32]), &mut Meter::default());
    let shape = Shape { capacity: 40, max_depth: 1 };
    let (_, encoder) = Assisted::generate(shape, rng, meter)?;
    black_box(encoder.header(&secret(), rng));
    black_box(encoder.right(&secret(), rng));
    black_box(encoder.level2(&secret(), rng));
    black_box(broadcast::Params::<Assisted>::setup(
        &encoder,
        &secret(),
        shape.capacity,
        rng,
        meter,
    )?);
    Ok(())
}

/// F and H as one constant, since signing uses neither.
struct Unused;

impl Family<G1> for Unused {
    fn max_depth(&self) -> usize {
        1
    }

    fn evaluate(&self, _: &Slot) -> rhibe::Result<G1> {
        Ok(G1::identity())
    }

    fn write(&self, _: &mut dyn Sink) {}
}

/// D_0 and the randomness are secret, and so are k and k + c. Later rounds use the tables.
fn signing() {
    let (backend, (p, q)) = (Bls12::<()>::default(), Bls12::generators());
    let omega = PublicBase::new(backend.pair(&[(&p, &q)]));
    let params = hibe::Params { backend, omega, bases: Bases::new(p, Box::new(Unused)) };
    let key = Elements { first: q.pow(&secret()), levels: vec![q.clone()], time: q };
    let mut seed = [1; 32];
    conceal(seed.as_mut_ptr(), seed.len());
    let rng = &mut ChaCha20Rng::from_seed(seed);
    for _ in 0..20 {
        let proof = params.prove(&key, &[0; 32], rng);
        black_box(collect(|sink| proof.write(sink)));
    }
}

fn product() {
    let (p, q) = Bls12::generators();
    group(&p);
    group(&q);
    powers(&Bls12::<()>::default().pair(&[(&p, &q)]));
    signing();
    setup().expect("the shape is valid");
}

/// A control: exponentiation by two bits at a time, where `multiply` lets the digit out.
fn leaky(multiply: impl Fn(G1, &[G1; 4], usize) -> G1) {
    let (p, _) = Bls12::generators();
    let table = [G1::identity(), p.clone(), p.times(&p), p.times(&p).times(&p)];
    let mut product = G1::identity();
    for byte in collect(|sink| sink.element(&secret())) {
        for shift in [6, 4, 2, 0] {
            (0..2).for_each(|_| product = product.times(&product));
            product = multiply(product, &table, usize::from(byte >> shift & 3));
        }
    }
    black_box(product);
}

fn main() -> ExitCode {
    match std::env::args().nth(1).as_deref() {
        Some("baseline") => product(),
        Some("adx") => {
            choose_adx();
            product();
        }
        Some("leaky-branch") => {
            leaky(|x, table, digit| (0..digit).fold(x, |x, _| x.times(&table[1])))
        }
        Some("leaky-address") => leaky(|x, table, digit| x.times(&table[digit])),
        _ => {
            eprintln!("run bench/constant-time");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
