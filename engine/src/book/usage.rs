//! How much of each fixed pool is taken.

use super::header::GROUP;
use super::pool::Pool;
use crate::Engine;

impl Engine {
    /// What is in use, and what there is, of the orders, the pooled maker slots, the strategies
    /// and the auctions.
    #[inline]
    pub fn pools(&self) -> [(usize, usize); 4] {
        fn usage<T: Clone>(pool: &Pool<T>) -> (usize, usize) {
            (pool.in_use(), pool.in_use() + pool.free())
        }
        let books = &self.books;
        let rows = books.spare_rows.end as usize - books.headers.len();
        [
            usage(&books.orders),
            (GROUP * (rows - books.spare_rows.len()), GROUP * rows),
            usage(&books.strategies.pool),
            usage(&books.auctions.pool),
        ]
    }
}
