//! Forged inputs that a parser once got wrong.

use rhibe::{Authority, Scheme, Suite};

use crate::support::{Org, forge, message};

#[test]
fn an_export_holds_its_objects_in_binary_only() {
    let org = Org::new(Suite::new(Scheme::HistoryFree, None).unwrap());
    let evaluator = org.evaluator_key.as_ref().unwrap();
    let sized = |bytes: &[u8]| [&(bytes.len() as u64).to_be_bytes(), bytes].concat();
    for (authority, binary, armor) in [
        (&org.root, org.params.to_bytes(), org.params.to_armor()),
        (&org.root, evaluator.to_bytes().to_vec(), evaluator.to_armor().to_string()),
        (&org.eng, org.eng_key.to_bytes().to_vec(), org.eng_key.to_armor().to_string()),
    ] {
        let forged = forge(&authority.to_bytes().unwrap(), |bytes| {
            let field = sized(&binary);
            let start = bytes.windows(field.len()).position(|window| window == field).unwrap();
            bytes.splice(start..start + field.len(), sized(armor.as_bytes()));
        });
        assert!(message(Authority::from_bytes(&forged)).contains("not in binary form"));
    }
}
