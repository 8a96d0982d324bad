# Each shift's arguments, from this folder. Its results are in results/NAME.csv.
right_of_way: ../9cc7445/files/study_tasks.csv --site ../9cc7445/files/study_site.yaml --policy study --settings period=0.4
handover: ../9cc7445/files/factory_tasks.csv --site ../9cc7445/files/factory_site.yaml
disturbed: >-
  ../9cc7445/files/stacking_tasks.csv --site ../9cc7445/files/stacking_site.yaml --settings period=0.4
  --disturb slow=0.2,handling=0.3,short=0.02,lag=0.3,noise=0.01,failed_picks=0.15,seed=7
restricted: arrivals.csv --site ../9cc7445/files/stacking_site.yaml --events arrivals_events.csv
reordered: arrivals.csv --site ../9cc7445/files/stacking_site.yaml --dispatch reorder
# digs.csv is the sample's list, with the slot named that 9cc7445 chose for load N001. That load is
# now stacked nearer to where it is wanted next. All other slots are still the twin's choice.
# In `digs`, both power cuts fall in a stop. 9cc7445 took such a stop to begin again when the power
# returned, so its results differ in one pick_start, and by up to 1.4 s after the second cut. It
# also named a crane for task 9, which was cancelled before it had one.
digs: >-
  digs.csv --site ../9cc7445/files/stacking_site.yaml
  --inventory ../9cc7445/files/stacking_inventory.csv --events digs_events.csv
digs_reordered: >-
  digs.csv --site ../9cc7445/files/stacking_site.yaml
  --inventory ../9cc7445/files/stacking_inventory.csv --dispatch reorder
