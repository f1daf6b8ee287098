"""What the two fault campaigns share."""

from collections import Counter

from mblr_ros.fake.scramble import scrambled


def random_tray(random, cells):
    labels = scrambled(cells, random.randrange(2**32), gaps=random.choice([0, 0, 1, 2]))
    return [label and str(int(label) // 2) for label in labels] if random.random() < 0.2 else labels


class Tally(Counter):
    def show(self, title):
        print(f"\n{title}")
        for name, count in sorted(self.items()):
            print(f"  {name:40} {count}")
