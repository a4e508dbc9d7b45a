//! Device keys, requests, grants and staff lists.

use std::sync::LazyLock;

use rhibe::{Authority, DeviceKey, DeviceRequest, Grant, Scheme, Setup, SyncOptions};

use crate::Target;
use crate::check::outcome;
use crate::keys::load;
use crate::names::ListOptions;
use crate::staff::{StaffOptions, parse_staff};

/// An input is any of the three objects, with any checksum.
pub const DEVICE: Target = Target { seeds: device_seeds, run: device };
/// An input is a table with three columns.
pub const STAFF_LIST: Target = Target { seeds: staff_seeds, run: staff_list };

/// A root's export, a device, and the grant that it has had.
static FIRM: LazyLock<(Vec<u8>, DeviceKey, Grant)> = LazyLock::new(|| {
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(4)).unwrap();
    let phone = DeviceKey::generate(root.params().fingerprint(), "Zoë's phone").unwrap();
    let grant = root.grant(&phone.request(), "zoe").unwrap();
    (root.to_bytes().unwrap().to_vec(), phone, grant)
});

fn device_seeds() -> Vec<Vec<u8>> {
    let (_, phone, grant) = &*FIRM;
    vec![phone.to_bytes().to_vec(), phone.request().to_bytes(), grant.to_bytes()]
}

fn device(data: &[u8]) {
    let (export, phone, real) = &*FIRM;
    if let Some(key) = load(data, DeviceKey::from_bytes, DeviceKey::to_bytes) {
        assert_eq!(outcome(key.accept(real)).is_some(), key.to_bytes() == phone.to_bytes());
    }
    if let Some(grant) = load(data, Grant::from_bytes, Grant::to_bytes) {
        assert_eq!(outcome(phone.accept(&grant)).is_some(), grant.to_bytes() == real.to_bytes());
    }
    if let Some(request) = load(data, DeviceRequest::from_bytes, DeviceRequest::to_bytes) {
        let root = Authority::from_bytes(export).unwrap();
        if outcome(root.grant(&request, "zoe")).is_some() {
            // Whatever its label, the operator can name the device.
            root.revoke_holder(&root.children().unwrap().pop().unwrap().holder, Some(0)).unwrap();
            assert!(root.grant(&request, "zoe").is_err());
        }
    }
}

fn staff_seeds() -> Vec<Vec<u8>> {
    let tables = [
        "email,groups,end\nzoe,oncall;eng,2090-01-31\nraj,,N/A\n",
        "Staff\nemail;groups;end\r\nzoe;\"a\nb\";31/01/90 5:00 PM\r\nraj;a, c;3 Feb 2090\r\n",
    ];
    tables.map(Into::into).into()
}

fn staff_list(data: &[u8]) {
    let [column, groups_column, until_column] =
        ["email", "groups", "end"].map(|it| Some(it.into()));
    let list = ListOptions { column, ..ListOptions::default() };
    let options = StaffOptions { groups_column, until_column, ..StaffOptions::default() };
    let root = Authority::from_bytes(&FIRM.0).unwrap();
    let read = parse_staff(data, &list, &options, &|_| false, |end| end.resolve(root.params()));
    let Some((roster, _)) = outcome(read) else { return };
    if outcome(root.sync(roster.clone(), SyncOptions::new())).is_some() {
        let before = root.to_bytes().unwrap();
        root.sync(roster, SyncOptions::new()).unwrap();
        assert!(root.to_bytes().unwrap() == before, "the same table changed something");
    }
}
