//! Every statement that the article prints is read.

use crate::read_and_reprint;

#[test]
fn statements_of_the_article_are_read() {
    let files = [
        (include_str!("article/logistics.tal"), [4, 3, 0]),
        (include_str!("article/zenotravel.tal"), [5, 5, 3]),
        (include_str!("article/driverlog.tal"), [0, 0, 2]),
        (include_str!("article/satellite.tal"), [0, 3, 4]),
    ];
    for (text, counts) in files {
        let task = read_and_reprint(text);
        assert_eq!([task.operators.len(), task.rules.len(), task.defines.len()], counts);
    }
}
