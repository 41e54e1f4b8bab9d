//! The sign of a sum of products, however large they are.

use std::cmp::Ordering;

/// How Σ Π factors compares with zero.
pub(crate) fn sign<P: AsRef<[i128]>>(products: &[P]) -> Ordering {
    total(products).map_or_else(|| long_sign(products), |total| total.cmp(&0))
}

/// Σ Π factors, if no step of it passes 128 bits.
pub(crate) fn total<P: AsRef<[i128]>>(products: &[P]) -> Option<i128> {
    products.iter().try_fold(0, |sum: i128, factors| {
        sum.checked_add(factors.as_ref().iter().try_fold(1, |a: i128, &b| a.checked_mul(b))?)
    })
}

/// Adds up the gains and the losses apart, in base 2³², with the lowest digit first.
#[cold]
fn long_sign<P: AsRef<[i128]>>(products: &[P]) -> Ordering {
    let length = 1 + 4 * products.iter().map(|it| it.as_ref().len()).max().unwrap_or(0);
    let mut sides = [vec![0; length], vec![0; length]];
    for factors in products.iter().map(P::as_ref) {
        let mut product = vec![0; length];
        product[0] = 1;
        for factor in factors {
            let multiplicand = std::mem::replace(&mut product, vec![0; length]);
            for place in 0..4 {
                let digit = (factor.unsigned_abs() >> (32 * place)) as u32;
                add_multiple(&mut product[place..], &multiplicand, digit);
            }
        }
        let negatives = factors.iter().filter(|factor| factor.is_negative()).count();
        add_multiple(&mut sides[negatives % 2], &product, 1);
    }
    sides[0].iter().rev().cmp(sides[1].iter().rev())
}

fn add_multiple(sum: &mut [u32], addend: &[u32], times: u32) {
    let mut carry = 0;
    for (digit, &other) in sum.iter_mut().zip(addend) {
        carry += u64::from(*digit) + u64::from(other) * u64::from(times);
        *digit = carry as u32;
        carry >>= 32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_arithmetic_agrees_with_short() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut factor = || i128::from(random.i64(..) >> random.u32(24..64));
            let products: Vec<[i128; 3]> = (0..3).map(|_| [factor(), factor(), factor()]).collect();
            assert_eq!(Some(long_sign(&products)), total(&products).map(|it| it.cmp(&0)));
        }
    }

    #[test]
    fn a_difference_of_one_shows_past_128_bits() {
        // (n + 1)(n − 1) = n² − 1
        let n = i128::MAX - 1;
        assert_eq!(sign(&[[n + 1, n - 1], [-n, n]]), Ordering::Less);
        assert_eq!(sign(&[[n + 1, n - 1], [-n, n], [1, 1]]), Ordering::Equal);
        assert_eq!(sign(&[[n + 1, n - 1], [-n, n], [-1, -2]]), Ordering::Greater);
    }
}
