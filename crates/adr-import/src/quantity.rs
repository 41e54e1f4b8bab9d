//! Amounts of processor and memory, as whole numbers.

/// A Kubernetes quantity such as `250m`, `1.5Gi` or `1e3`, times `scale` and rounded up.
pub(crate) fn kubernetes(text: &str, scale: u128) -> Option<i64> {
    let (digits, suffix) = split(text.strip_prefix('+').unwrap_or(text));
    let position = |units: &[&str]| (1..).zip(units).find(|it| *it.1 == suffix).map(|it| it.0);
    if let Some(power) = position(&["Ki", "Mi", "Gi", "Ti", "Pi", "Ei"]) {
        return scaled(digits, scale << (10 * power), 0);
    }
    let exponent = match position(&["n", "u", "m", "", "k", "M", "G", "T", "P", "E"]) {
        Some(position) => 3 * (position - 4),
        None => suffix.strip_prefix(['e', 'E'])?.parse().ok()?,
    };
    scaled(digits, scale, exponent)
}

/// A Compose size such as `512m` or `1.5GB`, whose units are all powers of 1,024.
pub(crate) fn compose_bytes(text: &str) -> Option<i64> {
    let (digits, suffix) = split(text);
    let suffix = suffix.trim_start().to_ascii_lowercase();
    let unit = suffix.strip_suffix("ib").or(suffix.strip_suffix('b')).unwrap_or(&suffix);
    let power = ["", "k", "m", "g", "t", "p"].iter().position(|known| *known == unit)?;
    scaled(digits, 1 << (10 * power), 0)
}

/// A number of processors such as `0.25`, in thousandths.
pub(crate) fn compose_millicores(text: &str) -> Option<i64> {
    scaled(text, 1000, 0)
}

fn split(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()))
}

/// `decimal × factor × 10^exponent`, exactly and then rounded up.
fn scaled(decimal: &str, factor: u128, exponent: i32) -> Option<i64> {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let value = format!("{whole}{fraction}").parse::<u128>().ok()?.checked_mul(factor)?;
    let exponent = exponent.checked_sub(fraction.len().try_into().ok()?)?;
    let power = 10_u128.checked_pow(exponent.unsigned_abs())?;
    let value = if exponent < 0 { value.div_ceil(power) } else { value.checked_mul(power)? };
    value.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value() {
        let cpu = ["250m", "0.1", "2", ".5", "1e-1", "100u"].map(|text| kubernetes(text, 1000));
        assert_eq!(cpu, [250, 100, 2000, 500, 100, 1].map(Some));
        let memory = ["1.5Gi", "129M", "129e6", "1k", "1E"].map(|text| kubernetes(text, 1));
        assert_eq!(memory, [3 << 29, 129_000_000, 129_000_000, 1000, 10_i64.pow(18)].map(Some));
        let bytes = ["512m", "1.5GB", "2 KiB", "7"].map(compose_bytes);
        assert_eq!(bytes, [512 << 20, 3 << 29, 2048, 7].map(Some));
    }

    #[test]
    fn nonsense_and_overflow_have_none() {
        for text in ["", "Mi", "1MB", "1.2.3", "-1", "8Ei", "1e99", "1e-2147483648"] {
            assert_eq!(kubernetes(text, 1), None, "{text}");
        }
    }
}
