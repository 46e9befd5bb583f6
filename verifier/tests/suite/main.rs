use ecverify::*;
#[test]
fn vectors() {
    for dir in ["valid", "forged"] {
        for f in std::fs::read_dir(format!("../tests/vectors/{dir}")).unwrap() {
            let f = f.unwrap();
            let name = f.file_name().into_string().unwrap();
            let b = std::fs::read(f.path()).unwrap();
            let c = Certificate::from_bytes(&b).unwrap();
            assert_eq!(c.to_cbor(), b, "{name}");
            let r = verify(&c, &Options::default());
            if dir == "valid" {
                assert_eq!(r, Ok(()), "{name}")
            } else {
                assert_eq!(
                    r.unwrap_err().check,
                    name.split('-').next().unwrap(),
                    "{name}"
                )
            }
        }
    }
}
